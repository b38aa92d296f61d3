{
box[2,1,1,1] ->
 + box[1,1,1,1]*((-24*eps^2*s^4*t-48*eps^2*s^3*t^2+48*eps^2*s^3*t-24*eps^2*s^2*t^3+60*eps^2*s^2*t^2-36*eps^2*s^2*t-24*eps^2*s*t^2+24*eps^2*s*t+12*eps^2*t^2-12*eps^2*t+2*eps*s^5*t-2*eps*s^5+4*eps*s^4*t^2+38*eps*s^4*t+6*eps*s^4+2*eps*s^3*t^3+86*eps*s^3*t^2-82*eps*s^3*t-6*eps*s^3+46*eps*s^2*t^3-102*eps*s^2*t^2+54*eps*s^2*t+2*eps*s^2+24*eps*s*t^2-24*eps*s*t-12*eps*t^2+12*eps*t-3*s^5*t+3*s^5-6*s^4*t^2-3*s^4*t-9*s^4-3*s^3*t^3-21*s^3*t^2+15*s^3*t+9*s^3-15*s^2*t^3+30*s^2*t^2-12*s^2*t-3*s^2-6*s*t^2+6*s*t+3*t^2-3*t)/((s)^2*(t)*(s-1)^2*(t-1)*(s+t-1)^2*(2*eps-1)^2*(2*eps-3)))
 + box[1,0,1,0]*((-2*eps^2*s^3-eps^2*s^2*t^2-2*eps^2*s^2*t+2*eps^2*s^2-eps^2*s*t^3+4*eps*s^3+2*eps*s^2*t^2+4*eps*s^2*t-4*eps*s^2+2*eps*s*t^3-6*eps*s*t^2-6*eps*t^3-2*s^3-s^2*t^2-2*s^2*t+2*s^2-s*t^3+9*s*t^2+9*t^3)/((s)^2*(t)^2*(s+t)*(s+t-1)*(eps-1)^2*(2*eps-3)))
 + box[0,1,0,1]*((2*eps^3*s^2*t^2-8*eps^3*s*t^2-6*eps^3*t^3+6*eps^3*t^2-4*eps^2*s^3-3*eps^2*s^2*t^2-4*eps^2*s^2*t+4*eps^2*s^2+6*eps^2*s*t^2+3*eps^2*t^3-3*eps^2*t^2+8*eps*s^3+8*eps*s^2*t-8*eps*s^2-3*s^3-3*s^2*t+3*s^2)/((s)^2*(t)^2*(s-1)*(s+t-1)*(eps)^2*(2*eps-1)*(2*eps-3)))
,
box[1,2,1,1] ->
 + box[1,1,1,1]*((-2*eps*s^2*t+4*eps*s^2-2*eps*s*t^2+8*eps*s*t-8*eps*s+4*eps*t^3-6*eps*t^2-2*eps*t+4*eps+s^2*t-4*s^2+s*t^2-6*s*t+8*s-6*t^3+11*t^2-t-4)/((t)*(s-1)*(t-1)^2*(s+t-1)*(2*eps-1)*(2*eps-3)))
 + box[1,0,1,0]*((-6*eps^2*s^2*t^2+6*eps^2*s^2*t+eps^2*s*t^2-eps^2*s*t+eps^2*s+eps^2*t^3-eps^2*t^2+eps^2*t-2*eps*s*t-2*eps*t^2+s*t+t^2)/((s)^2*(t)*(s+t)*(t-1)^2*(eps)^2*(eps-1)^2))
 + box[0,1,0,1]*((4*eps^4*s*t-4*eps^4*s-4*eps^4*t+4*eps^4+6*eps^3*s^4+12*eps^3*s^3*t+6*eps^3*s^2*t^2+6*eps^3*s^2*t-6*eps^3*s^2-8*eps^3*s*t+8*eps^3*s+8*eps^3*t-8*eps^3-15*eps^2*s^4-30*eps^2*s^3*t-15*eps^2*s^2*t^2-3*eps^2*s^2*t+3*eps^2*s^2+4*eps^2*s*t-4*eps^2*s-4*eps^2*t+4*eps^2+12*eps*s^4+24*eps*s^3*t+12*eps*s^2*t^2-3*s^4-6*s^3*t-3*s^2*t^2)/((s)^2*(s+t)^2*(s-1)*(t-1)*(eps)^2*(2*eps-1)*(eps-1)^2))
}

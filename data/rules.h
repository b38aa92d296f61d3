* Generated reduction rules in eps, s and t.
id box(2,1,1,1) =
 + box(1,1,1,1)*((4*eps^2*t^2-4*eps^2*t-eps*s^3-eps*s^2*t+3*eps*s^2+2*eps*s*t-3*eps*s-eps*t+eps+s^3+s^2*t-3*s^2-2*s*t+3*s+t-1)*den((t)*(s-1)^2*(t-1)*(s+t-1)*(eps)^2*(eps-1)))
 + box(1,0,1,0)*((eps^2*s*t-25*eps^2*s-25*eps^2*t+eps^2+24*eps*s+24*eps*t-6*s-6*t)*den((s+t)*(s-1)^2*(t-1)*(eps)^2*(2*eps-1)^2))
 + box(0,1,0,1)*((-2*s-3*t+2)*den((t)*(s-1)*(t-1)*(2*eps-1)))
;
id box(1,2,1,1) =
 + box(1,1,1,1)*((4*eps*t^2-8*eps*t+4*eps+4*s-4*t^2+12*t-8)*den((t)^2*(t-1)^2*(s+t-1)*(eps-1)^2))
 + box(1,0,1,0)*((-2*s^3-3*s^2*t+5*s^2-2*s*t^2+8*s*t-6*s+2*t^2-4*t+2)*den((s)^2*(s-1)*(t-1)*(s+t-1)^2*(eps-1)))
 + box(0,1,0,1)*((-3*eps^2*s^4-12*eps^2*s^3*t+6*eps^2*s^3-20*eps^2*s^2*t^2+22*eps^2*s^2*t-5*eps^2*s^2-12*eps^2*s*t^3+22*eps^2*s*t^2-14*eps^2*s*t+4*eps^2*s-3*eps^2*t^4+6*eps^2*t^3-5*eps^2*t^2+4*eps^2*t-2*eps^2+6*eps*s^4+24*eps*s^3*t-12*eps*s^3+36*eps*s^2*t^2-36*eps*s^2*t+6*eps*s^2+24*eps*s*t^3-36*eps*s*t^2+12*eps*s*t+6*eps*t^4-12*eps*t^3+6*eps*t^2-3*s^4-12*s^3*t+6*s^3-18*s^2*t^2+18*s^2*t-3*s^2-12*s*t^3+18*s*t^2-6*s*t-3*t^4+6*t^3-3*t^2)*den((s+t)^2*(s-1)^2*(t-1)^2*(s+t-1)^2*(eps)^2*(eps-1)^2))
;

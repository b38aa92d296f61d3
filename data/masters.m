{tri[0,1,1] -> Exp[eps EulerGamma] Gamma[eps] Gamma[1-eps]^2/Gamma[2-2 eps] Q2^(-eps)}

* The family tri has the propagators k^2, (k+p1)^2 and (k-p2)^2, with Q2 = -(p1+p2)^2.
id tri(1,1,1) = tri(0,1,1)*2*(d-3)*den(d-4)*den(Q2);
id tri(1,1,0) = 0;
id tri(1,0,1) = 0;

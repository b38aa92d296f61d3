(* The one-loop vertex correction of a massless quark, without its colour factor and coupling. *)
vertex = 2 Q2 tri[1,1,1] + (d-7) tri[0,1,1];

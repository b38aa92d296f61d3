(* The self-energies of the two legs. *)
legs = (2-d)/2 (tri[1,1,0] + tri[1,0,1]);

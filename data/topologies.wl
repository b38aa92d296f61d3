(* A one-loop self-energy with one propagator too many, as FeynCalc writes its topologies. *)
{FCTopology[self, {SFAD[{{k, 0}, {0, 1}, 1}], SFAD[{{k, 0}, {m^2, 1}, 1}], SFAD[{{k + q, 0}, {0, 1}, 1}]},
  {k}, {q}, {Hold[SPD][q, q] -> s}, {}]}

(* The small examples of Fekeshazy and Kardos, "LinApart3", sections 3 and 4, in x, y and z. *)
{1/(x^2 y (x + y) (x + y - 1)),
 1/(x y (x + y - 1)),
 1/(x y z (x + y + z - 1)),
 1/((s - x) (t - y) (s + t - x - y - 1)),
 (x + 2 y)/((x - y) y (x + y - 1)),
 x^3/((x - y) y (x + y - 1)),
 1/((x^2 + y^2) (x + 1) (y - 2)),
 1/((x^2 + y^2) (x + y) (x - y + 1)),
 x^2/(y (x + y) (x + y - 1)),
 1/(y (x + y) (x + y - 1)),
 1/(x y z (x + y)^2 (y + z - 1)^3 (x + z - 2)^5 (x + y + z - 3)^3)}

Off statistics;
Symbols eps, s, t;
CFunctions box, den;
Local F = box(2,1,1,1) + s*box(1,2,1,1);
#include table.h
.sort
#$n = termsin_(F);
#write "%$ terms", $n
.end

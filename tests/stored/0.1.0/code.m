first = 1/(x (x+1));
body = Function[{x}, 1/(x (x+2))];
slow = (s+t+d+w+1)^50/(s t d w)^40 - (s+t+d+w+1)^50/(s t d w)^40 + 1/(s^2+s);
a = {1/(x (x+3)), 1/(x (x+4))} /. x -> y;
last = 1/(x (x+5));

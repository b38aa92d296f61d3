#include <cstdio>
#include "amplitude.hpp"
int main() {
    long double in[] = {2, -0.5, 0.125}, out[1];
    amplitude(in, out);
    std::printf("%.12Lf\n", out[0]);
}

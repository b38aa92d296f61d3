#include <stdio.h>
void form_factor(const double *in, double *out);
int main(void) {
    double in[] = {2, 0.5}, out[1];
    form_factor(in, out);
    printf("%.9f\n", out[0]);
}

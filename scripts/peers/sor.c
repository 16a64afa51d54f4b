/* The five-point sweep on an even n x n grid, with the sum of the squared changes that a stopping rule needs. */
double sweeps(double *restrict u, const double *restrict load, int n, double omega, int times)
{
    double total = 0;
    while (times--) {
        total = 0;
        for (int i = 1; i < n - 1; i++)
            for (int k = i * n + 1; k < i * n + n - 1; k++) {
                double change = omega * (0.25 * (load[k] + u[k - n] + u[k + n] + u[k + 1] + u[k - 1]) - u[k]);
                u[k] += change;
                total += change * change;
            }
    }
    return total;
}

"""A new family in a few lines: the numbers of sech(x) tanh(x)^k/k!, and their recurrence."""

import fps
from fps import sech, tanh, x

family = fps.Riordan(sech(x), tanh(x), exponential=True)
for row in family.rows(8):
    print(row)

# Each row, times this matrix, is the next: H(n+1, k) = H(n, k-1) - (k+1)^2 H(n, k+1).
print("Production matrix:", family.production_matrix(4))
print("Row sums:", family.row_sums(12))
print("Column 0:", fps.guess(family.column(0).egf_terms(40))[0])

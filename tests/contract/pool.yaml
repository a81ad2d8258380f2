grid:
  code: [4+2, 8+3]
  placement: [clustered, declustered]
  method: [analytic, simulate]
  weibull_shape: [1, 2]
shrink: [method=analytic]

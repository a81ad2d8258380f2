grid:
  code: [4+2, 8+3]
  placement: [clustered, declustered]
  method: [analytic, simulate]
  site: [ideal, bursty]
shrink: [method=analytic]

grid:
  nodes: 4
  solver: [hybrid, genetic, exhaustive]
  patience: 3
  seed: [0, 1]
shrink: [seed=0, patience=3]

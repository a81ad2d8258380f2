needs: {topology: assess_plan.yaml}
grid:
  code: [3x, 4+2]
  add_hosts: [0, 1]
shrink: []

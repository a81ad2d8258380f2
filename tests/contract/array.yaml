grid:
  request_count: 500
  small_write: [rmw, composite]
  code: [4+2, 8+1]
  failed_disks: [0, 1]
  fault_rate: 5%
  keep_requests: true
shrink: [request_count=500]

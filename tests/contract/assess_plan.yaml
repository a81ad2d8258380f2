hosts:
  - {count: 6, drives: 4 x 8 TB}
pools:
  - {name: data, code: 3x, stored: 30 TB}

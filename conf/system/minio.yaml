# @package _global_
# Erasure sets of the size that MinIO picks, and with its parity unless you give one, as in code=EC:2.
system: minio
code: EC:default

"""The outputs of `zpool`. `outputs` reads each into a tree of rows, and `assembly` makes one cluster of them."""

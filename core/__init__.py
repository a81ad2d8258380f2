"""The science: storage models, the readers for their inputs, and the interface that makes them studies."""

"""Running a sweep: `sweep` leads it from request to result folder, in batches, in this process or on Ray."""

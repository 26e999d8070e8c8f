"""What compiled code needs: the two back ends, the cache on disk, the stations' queues, and random numbers."""

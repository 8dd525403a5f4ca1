"""What the tests stand on: brute force, generators, and loopback servers."""

"""The parts that several kinds of drive are put together from, and their motions."""

"""The engines that have no bound. None of the four ever calls one."""

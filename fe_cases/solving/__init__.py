"""From a Domain and an Equation to a Solution by either engine, and to the readings that several cases share."""

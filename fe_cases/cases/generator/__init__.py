"""The MHD generator with insulating vanes (Lynch, Gherson and Lykoudis 1978)."""

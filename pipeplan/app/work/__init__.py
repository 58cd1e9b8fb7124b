"""Long steps, in processes of their own so that they can be followed and cancelled."""

"""Pipe sizes that hold the pressure. EPANET judges each design; the rest only proposes them."""

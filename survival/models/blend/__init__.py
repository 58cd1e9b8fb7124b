"""The blend: LEYP's ageing, corrected pipe by pipe."""

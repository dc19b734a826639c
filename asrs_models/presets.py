"""Warehouses to start from, whose values `warehouse` fills in for the keys that are left out.

But for the paper's, the values are illustrative: they are from no data sheet.
"""

PRESETS: dict[str, dict[str, dict[str, float]]] = {
    "paper": {},
    "pallet": {
        "rack": {"columns": 60, "tiers": 12},
        "bin": {"width": 1.0, "height": 2.0, "depth": 1.3},
        "crane": {
            "speed_x": 3.0,
            "speed_y": 1.0,
            "speed_z": 0.7,
            "acceleration_x": 0.5,
            "acceleration_y": 0.5,
            "handling_time": 9.0,
            "deep_storage_factor": 1.0,
            "deep_retrieval_factor": 1.0,
        },
        "energy": {"recovery": 0.6},
    },
    "mini-load": {
        "rack": {"columns": 100, "tiers": 25},
        "bin": {"width": 0.5, "height": 0.4, "depth": 0.65},
        "crane": {
            "speed_x": 5.0,
            "speed_y": 2.5,
            "speed_z": 1.0,
            "acceleration_x": 3.0,
            "acceleration_y": 2.5,
            "handling_time": 3.0,
            "deep_storage_factor": 1.0,
            "deep_retrieval_factor": 1.0,
        },
        "energy": {
            "crane_mass": 2_500.0,
            "lift_mass": 250.0,
            "load_mass": 25.0,
            "recovery": 0.6,
            "standby_kw": 0.4,
        },
    },
}

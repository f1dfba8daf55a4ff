from tests.hdl.designs import check_design, vectors

__all__ = ["check_design", "vectors"]

"""cocotb benches that hold the Verilog against golden vectors, and the code that runs them."""

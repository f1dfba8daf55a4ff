"""What the Verilog is: a record for each block, and the registers with their driver."""

-- A filter with loadable taps, which saturates. FAULT = 0 is right.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;

entity Filter is
  generic (TAPS : positive := 5; SHIFT : natural := 9; MODE : string := "floor"; CLEARS : boolean := false; FAULT : natural := 0);
  port (
    Clk, Rst_n       : in  std_logic;
    X                : in  signed(13 downto 0);
    X_Valid, Coef_We : in  std_logic;
    Coef_Addr        : in  integer range 0 to TAPS - 1;
    Coef_Data        : in  std_logic_vector(9 downto 0);
    Y                : out signed(13 downto 0);
    Y_Valid          : out std_logic);
end entity;

architecture rtl of Filter is
  type words is array (0 to TAPS - 1) of signed(13 downto 0);
  signal line, weights : words;
  signal summing : std_logic;
begin
  process (Clk)
    variable sum : signed(31 downto 0);
  begin
    if rising_edge(Clk) then
      if Coef_We = '1' then weights(Coef_Addr) <= resize(signed(Coef_Data), 14); end if;
      if X_Valid = '1' or FAULT = 1 then line <= X & line(0 to TAPS - 2); end if;
      sum := (others => '0');
      for j in line'range loop sum := sum + line(j) * weights(j); end loop;
      if MODE = "half-even" then sum := sum + (2 ** (SHIFT - 1) - 1) + signed'('0' & sum(SHIFT)); end if;
      sum := shift_right(sum, SHIFT);
      assert FAULT /= 2 or summing /= '1' or sum < 8000 report "too loud" severity error;
      Y <= to_signed(8191, 14) when sum > 8191 else to_signed(-8192, 14) when sum < -8192 else sum(13 downto 0);
      summing <= X_Valid;
      Y_Valid <= summing;
      if Rst_n = '0' then
        summing <= '0';
        Y_Valid <= '0';
        if CLEARS then line <= (others => (others => '0')); end if;
      end if;
    end if;
  end process;
end architecture;

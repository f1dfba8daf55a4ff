// Linked into a Verilator build, so that bus/direct_pins.py can reach the ports and the clock without VPI.
#include <cstring>
#include <deque>
#include <vector>

#include "Vtop.h"
#include "Vtop__Syms.h"
#include "verilated_syms.h"

namespace {
// What the bench writes must not reach the design until the edge that it has just seen has acted.
struct Input {
    void* port;
    std::vector<char> next;
};
std::deque<Input> inputs;
Vtop* design;
bool edge_due;

const VerilatedVar* port(const char* name) {
    const VerilatedScope* scope = Verilated::threadContextp()->scopeFind("TOP");
    design = static_cast<Vtop__Syms*>(scope->symsp())->__Vm_modelp;
    return scope->varFind(name);
}
}  // namespace

extern "C" {
void* direct_output(const char* name) { return port(name)->datap(); }

void* direct_input(const char* name) {
    char* value = static_cast<char*>(port(name)->datap());
    for (Input& input : inputs) {
        if (input.port == value) return input.next.data();
    }
    inputs.push_back({value, {value, value + port(name)->totalSize()}});
    return inputs.back().next.data();
}

// Stops just before a rising edge, as cocotb does. Returns whether the design has called $finish.
int direct_tick() {
    if (edge_due) {
        design->clk = 1;
        design->eval();
    }
    for (Input& input : inputs) std::memcpy(input.port, input.next.data(), input.next.size());
    design->clk = 0;
    design->eval();
    edge_due = true;
    return Verilated::gotFinish();
}
}

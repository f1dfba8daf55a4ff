// Clocks fxmodel_core for library.py. It is the bus master, an ADC that cannot wait, and the sink.
#include <cstdint>
#include <cstring>
#include <vector>

#include "Vfxmodel_core.h"

namespace {
constexpr int PATIENCE = 64;

struct Bench {
    VerilatedContext context;
    Vfxmodel_core* core;
    std::vector<int64_t> tones, messages;  // A tone is tdata, and then {tlast, tuser}.
    int64_t clocks = 0;

    // Every output comes from flip-flops, so what is read before the edge is what the edge takes.
    void tick() {
        if (core->m_axis_tvalid && core->m_axis_tready) {
            tones.push_back(core->m_axis_tdata);
            tones.push_back(core->m_axis_tlast << 2 | core->m_axis_tuser);
        }
        if (core->message_valid) messages.push_back(core->message);
        core->clk = 0;
        core->eval();
        core->clk = 1;
        core->eval();
        clocks++;
    }

    bool await(const CData& signal) {
        for (int waited = 0; !signal && waited < PATIENCE; waited++) tick();
        return signal;
    }
};

int64_t take(std::vector<int64_t>& words, int64_t* into) {
    int64_t count = words.size();
    if (into && count) std::memcpy(into, words.data(), count * sizeof(int64_t));
    if (into) words.clear();
    return count;
}
}  // namespace

extern "C" {
// Registers with no reset start at random.
Bench* bench_new(int64_t seed) {
    Bench* bench = new Bench;
    bench->context.randReset(2);
    bench->context.randSeed(seed);
    Vfxmodel_core* core = bench->core = new Vfxmodel_core{&bench->context};
    core->s_axis_tvalid = core->s_axil_awvalid = core->s_axil_wvalid = core->s_axil_arvalid = 0;
    core->rst = core->m_axis_tready = core->s_axil_bready = core->s_axil_rready = 1;
    core->s_axil_wstrb = 0xf;
    bench->tick();
    core->rst = 0;
    bench->tones.clear();
    bench->messages.clear();
    return bench;
}

void bench_delete(Bench* bench) {
    delete bench->core;
    delete bench;
}

// The response, or -1 if none came.
int64_t bench_write(Bench* bench, int64_t address, int64_t word) {
    Vfxmodel_core* core = bench->core;
    core->s_axil_awaddr = address;
    core->s_axil_wdata = word;
    core->s_axil_awvalid = core->s_axil_wvalid = 1;
    bool taken = bench->await(core->s_axil_awready);
    bench->tick();
    core->s_axil_awvalid = core->s_axil_wvalid = 0;
    int64_t response = taken && bench->await(core->s_axil_bvalid) ? core->s_axil_bresp : -1;
    bench->tick();
    return response;
}

// A word is -1 if its read failed.
void bench_read(Bench* bench, int64_t address, int64_t count, int64_t* words) {
    Vfxmodel_core* core = bench->core;
    for (int64_t n = 0; n < count; n++) {
        core->s_axil_araddr = address + 4 * n;
        core->s_axil_arvalid = 1;
        bool taken = bench->await(core->s_axil_arready);
        bench->tick();
        core->s_axil_arvalid = 0;
        bool okay = taken && bench->await(core->s_axil_rvalid) && !core->s_axil_rresp;
        words[n] = okay ? int64_t{core->s_axil_rdata} : -1;
        bench->tick();
    }
}

void bench_idle(Bench* bench, int64_t clocks) {
    while (clocks-- > 0) bench->tick();
}

// Each sample is offered for one clock in every `pace`.
void bench_feed(Bench* bench, const int64_t* codes, int64_t count, int64_t pace) {
    for (int64_t n = 0; n < count; n++) {
        bench->core->s_axis_tdata = codes[n];
        bench->core->s_axis_tvalid = 1;
        bench->tick();
        bench->core->s_axis_tvalid = 0;
        bench_idle(bench, pace - 1);
    }
}

// With no buffer, these only count.
int64_t bench_tones(Bench* bench, int64_t* into) { return take(bench->tones, into); }
int64_t bench_messages(Bench* bench, int64_t* into) { return take(bench->messages, into); }

int64_t bench_pins(Bench* bench) { return bench->core->irq << 11 | bench->core->gain; }
int64_t bench_clocks(Bench* bench) { return bench->clocks; }
void bench_stall(Bench* bench, int64_t stalled) { bench->core->m_axis_tready = !stalled; }
}

CFLAGS ?= -O2
FLAGS = -std=c99 -pedantic -Wall -Wextra -Wconversion -Werror $(CFLAGS)

.PHONY: check dpi clean

# It is built each time, so that another CC or CFLAGS always takes effect.
check:
	$(CC) $(FLAGS) $(LDFLAGS) -o replay check.c fxmodel.c settings.c
	UBSAN_OPTIONS=halt_on_error=1 ./replay

dpi:
	CC='$(CC)' ./run_dpi.sh

clean:
	rm -f replay

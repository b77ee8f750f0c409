/* Prints the names in hexadecimal, then reads numbers: an event to add, -1 to step, -2 to start again. */
#include <stdio.h>

#define FDIR_DECLARATIONS_ONLY
#include "fdir.c"

static void print_names(const char *(*name_of)(uint32_t))
{
    const char *name;
    for (uint32_t i = 0; (name = name_of(i)) != NULL; i++) {
        while (*name) {
            printf("%02x", (unsigned)(unsigned char)*name++);
        }
        printf(" ");
    }
    printf("\n");
}

int main(void)
{
    const long machines = FDIR_NUM_MACHINES, gates = FDIR_NUM_GATES;
    fdir_state state;
    fdir_events failed;
    fdir_claims claims;
    long number;

    print_names(fdir_event_name);
    print_names(fdir_gate_name);
    print_names(fdir_spare_name);
    fdir_init(&state);
    fdir_clear(&failed);
    if (fdir_add(&failed, FDIR_NUM_EVENTS) || fdir_add(&failed, FDIR_NONE)) {
        return 1;
    }
    while (scanf("%ld", &number) == 1) {
        if (number >= 0) {
            fdir_add(&failed, (uint32_t)number);
        } else if (number == -2) {
            fdir_init(&state);
        } else {
            printf("%lu", (unsigned long)fdir_step(&state, &failed, &claims));
            for (long m = 0; m < machines; m++) {
                printf(" %lu", (unsigned long)state.machine[m]);
            }
            for (long g = 0; g < gates; g++) {
                if (claims.spare[g] != FDIR_NONE) {
                    printf(" %ld:%lu", g, (unsigned long)claims.spare[g]);
                }
            }
            printf("\n");
            fdir_clear(&failed);
        }
    }
    return 0;
}

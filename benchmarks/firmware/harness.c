/* Runs an exported model over the captures in the file `frames`, into the file `decisions`.
 * A capture is its count of frames and then the frames; builds.py reads the records. */
#include "board.h"
#include "myobench_model.h"

static myobench_state state;

int main(void)
{
    uint32_t frames;
    while (board_read(&frames, sizeof frames)) {
        uint32_t between = 0;
        myobench_reset(&state);
        for (uint32_t end = 1; end <= frames; end++) {
            myobench_wide frame[MYOBENCH_CHANNELS];
            myobench_decision decision;
            if (!board_read(frame, sizeof frame)) return 1;
            board_start_clock();
            int due = myobench_push(&state, frame, &decision);
            uint32_t ticks = board_ticks();
            between += ticks;
            if (!due) continue;
            int32_t record[] = {(int32_t)end, (int32_t)ticks, (int32_t)between};
            board_write(record, sizeof record);
            board_write(&decision, sizeof decision);
            board_write(state.features, sizeof state.features);
            between = 0;
        }
    }
    return 0;
}

/* Random shops. The thousands of a seed say what rules its shop has. */
#define MOST_STEPS 600
#define MACHINES 3
#define MATERIALS 2

enum { WITH_CREW = 1000, WITH_LOTS = 2000, WITH_MATERIAL = 3000, IN_LINE = 4000, SEEDS = 5000 };

static double releases[MOST_STEPS];
static pyaco_mode modes[2 * MOST_STEPS];
static pyaco_link links[2 * MOST_STEPS];
static pyaco_order orders[MOST_STEPS];
static pyaco_machine machines[MACHINES];
static pyaco_shop_rules rules; /* of the last shop */
static int scale = 1;          /* of all times */

static double ticks_below(int count)
{
    return below(count * scale);
}

/* A tool, a pool of two on other hours, and a fixed start now and then; or else only set-ups. */
static void draw_crew(const pyaco_shop_data *data, int has_units)
{
    static const pyaco_unit units[] = {{-1, 0}, {0, 1}, {-1, 2}};
    static const pyaco_candidate candidates[] = {{0, 0}, {1, 0}, {2, 3}};
    static const pyaco_need needs[] = {
        {PYACO_DURING_ALL, 1, 0, 1}, {PYACO_DURING_SETUP, 1, 1, 2}, {PYACO_DURING_RUN, 2, 1, 2}};
    static pyaco_demand demands[2 * MOST_STEPS];
    static double fixed_starts[MOST_STEPS];
    static const pyaco_crew_data drawn = {3, 3, 3, units, candidates, needs, demands, fixed_starts};
    static const pyaco_crew_data nobody = {0, 0, 0, NULL, NULL, NULL, demands, fixed_starts};
    int k;
    for (k = 0; k < data->mode_count; k++) {
        demands[k].setup = below((int)modes[k].time + 1);
        demands[k].first_need = has_units ? below(3) : 0;
        demands[k].needs = has_units ? below(4 - demands[k].first_need) : 0;
    }
    for (k = 0; k < data->step_count; k++)
        fixed_starts[k] = below(12) || !has_units ? HUGE_VAL : releases[k];
    rules.crew = has_units ? &drawn : &nobody;
}

/* The last machine may be an oven. */
static void draw_lots(const pyaco_shop_data *data)
{
    static pyaco_lot_mode lot_modes[2 * MOST_STEPS];
    static pyaco_lot_link lot_links[2 * MOST_STEPS];
    static pyaco_lot_step lot_steps[MOST_STEPS];
    static const int is_shared[] = {0, 1, 1};
    static const pyaco_lot_data drawn = {lot_modes, lot_links, lot_steps, is_shared, 1};
    int oven = MACHINES - below(2), k;
    for (k = 0; k < data->mode_count; k++) {
        int is_load = modes[k].machine == oven;
        lot_modes[k].breaks = below(2) ? PYACO_PAUSE : below(3);
        lot_modes[k].kind = is_load ? modes[k].family : -1;
        lot_modes[k].is_awaited = is_load && k > 0 && modes[k].step == modes[k - 1].step;
        lot_modes[k].fill = is_load ? (1 + below(3)) / 4.0 : 0;
        lot_modes[k].load_time = is_load ? modes[k].time - rules.crew->demands[k].setup : 0;
    }
    for (k = 0; k < data->link_count; k++) {
        int kind = below(5);
        lot_links[k].send_ahead = kind == 0 ? 1.0 / (2 + below(3)) : 1;
        lot_links[k].longest_wait = kind == 1 ? links[k].wait + ticks_below(4) : HUGE_VAL;
    }
    for (k = 0; k < data->step_count; k++)
        lot_steps[k].latest_run = HUGE_VAL;
    rules.lots = &drawn;
}

/* One is received, and the other is made. Both can be bought. */
static void draw_materials(const pyaco_shop_data *data)
{
    static pyaco_amount uses[MOST_STEPS], makes[MOST_STEPS];
    static pyaco_receipt receipts[] = {{0, 0, 2}, {0, 0, 3}, {1, 0, 1}};
    static double leads[MATERIALS];
    static pyaco_material_data drawn = {MATERIALS, 0, 0, 3, uses, makes, receipts, leads};
    int k;
    drawn.use_count = drawn.make_count = 0;
    receipts[1].time = ticks_below(3 * data->step_count);
    leads[0] = leads[1] = receipts[1].time + ticks_below(3 * data->step_count);
    for (k = 0; k < data->step_count; k++) {
        int kind = below(4);
        pyaco_amount *own = kind == 0 ? makes + drawn.make_count++ : uses + drawn.use_count;
        own->step = k;
        own->material = kind < 2;
        own->amount = 1 + below(3);
        drawn.use_count += kind == 1 || kind == 2;
    }
    rules.materials = &drawn;
}

static void draw_machines(pyaco_shop_data *data, int is_plain)
{
    static const double periods[][4] = {{2, 20, 45, 90}, {10, 31, 60, 91}};
    static const double times[] = {0, 7, 1, 1, 1, 0, 0, 1, 0};
    static double begins[4], ends[4];
    static const pyaco_calendar calendar = {4, begins, ends};
    static const pyaco_table table = {3, times};
    int k;
    for (k = 0; k < 4; k++) {
        begins[k] = scale * periods[0][k];
        ends[k] = scale * periods[1][k];
    }
    for (k = 0; k < MACHINES; k++) {
        machines[k].calendar = is_plain ? -1 : below(2) - 1;
        machines[k].table = is_plain ? -1 : below(2) - 1;
        machines[k].set_up_for = machines[k].table < 0 ? -1 : below(4) - 1;
        machines[k].busy_until = ticks_below(5);
    }
    data->calendars = &calendar;
    data->tables = &table;
}

/* The step can be done on so many machines, from that one on. */
static void draw_modes(pyaco_shop_data *data, int step, int machine, int choices, int are_alike)
{
    double time = ticks_below(9);
    for (; choices > 0; choices--, machine = (machine + 1) % MACHINES) {
        pyaco_mode *mode = modes + data->mode_count++;
        mode->step = step;
        mode->machine = machine;
        mode->family = machines[machine].table < 0 ? 0 : below(3);
        mode->time = are_alike ? time : ticks_below(9);
    }
}

static void end_order(pyaco_shop_data *data, int step, int is_plain)
{
    pyaco_order *order = orders + data->order_count++;
    order->last_step = step;
    order->calendar = is_plain ? -1 : below(2) - 1;
    order->due = ticks_below(2 * data->step_count) - 3;
    order->weight = below(5) / 2.0;
}

static void link_steps(pyaco_shop_data *data, int before, int after)
{
    if (after >= data->step_count)
        return;
    links[data->link_count].before = before;
    links[data->link_count].after = after;
    links[data->link_count++].wait = below(4) == 0;
}

static void draw_steps(pyaco_shop_data *data, int has_choices, int is_plain)
{
    int k;
    for (k = 0; k < data->step_count; k++) {
        int machine = below(MACHINES), is_last = below(3) == 0;
        int followers = !is_last + (below(9) == 0);
        releases[k] = ticks_below(data->step_count + 1);
        draw_modes(data, k, machine, has_choices ? 1 + below(2) : 1, 0);
        if (is_last || k == data->step_count - 1)
            end_order(data, k, is_plain);
        for (; followers > 0; followers--)
            link_steps(data, k, k + followers);
    }
}

/* The first machine, and then either of the other two. A few orders skip a stage, or go back. */
static void draw_line(pyaco_shop_data *data, int is_plain, int starts_empty)
{
    int stage = 0, k;
    for (k = 0; k < data->step_count; k++) {
        int is_last = stage == 1 ? below(20) > 0 : below(8) == 0;
        releases[k] = starts_empty ? 0 : ticks_below(data->step_count + 1);
        draw_modes(data, k, stage, 1 + stage, 1);
        if (is_last || k == data->step_count - 1)
            end_order(data, k, is_plain);
        else
            link_steps(data, k, k + 1);
        stage = is_last ? below(8) == 0 : !stage;
    }
    for (k = 0; k < MACHINES && starts_empty; k++)
        machines[k].busy_until = data->front_count = 0;
}

static pyaco_shop_data random_shop(int steps, unsigned seed)
{
    static const int front[] = {0};
    pyaco_shop_data data = {PYACO_LATENESS, 0,     0,     0,      0,        MACHINES, 1,    1,    0,
                            releases,       modes, links, orders, machines, NULL,     NULL, front};
    int kind = (int)(seed % SEEDS / 1000 * 1000), is_plain = seed / 4 % 2;
    seed_draws(seed);
    data.objective = (pyaco_objective)(seed % 4);
    data.step_count = steps;
    data.front_count = below(2);
    draw_machines(&data, is_plain);
    if (kind == IN_LINE)
        draw_line(&data, is_plain, seed % 3 == 0);
    else
        draw_steps(&data, seed % 3 > 0, is_plain);
    memset(&rules, 0, sizeof rules);
    if (kind == WITH_CREW || kind == WITH_LOTS || kind == WITH_MATERIAL)
        draw_crew(&data, kind == WITH_CREW || below(2));
    if (kind == WITH_LOTS || (kind == WITH_MATERIAL && below(3) == 0))
        draw_lots(&data);
    if (kind == WITH_MATERIAL || (kind == IN_LINE && seed % 5 == 0)) {
        if (!rules.crew)
            draw_crew(&data, 0);
        draw_materials(&data);
    }
    return data;
}

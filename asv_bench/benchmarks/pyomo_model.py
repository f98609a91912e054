"""The baseline for building: the `vehicle` formulation, row for row, in Pyomo."""


def build(problem):
    import pyomo.environ as po

    t, fleet = problem.network.values.tolist(), problem.vehicles
    S, N, V = range(len(t)), range(len(t[0])), range(problem.hubs * fleet)
    length = len(N) - problem.hubs - len(V) + 2
    longest = [sum(sorted(map(max, day))[1 - length :]) for day in t]
    m = po.ConcreteModel()
    m.hub, m.base = po.Var(N, domain=po.Binary), po.Var(V, N, domain=po.Binary)
    m.x, m.ends = (po.Var(S, V, N, N, domain=po.Binary) for _ in range(2))
    m.through, m.visit = (po.Var(S, V, N, domain=po.Binary) for _ in range(2))
    m.arc, m.order = po.Var(S, N, N, bounds=(0, 1)), po.Var(S, N, bounds=(0, length - 1))
    m.radius, m.time = po.Var(S, N, bounds=(0, None)), po.Var(S, V, bounds=(0, None))
    m.worst, m.drive, m.goal = po.Var(S), po.Var(S), po.Var()
    hub, base, x, ends, through, visit, arc = m.hub, m.base, m.x, m.ends, m.through, m.visit, m.arc
    total, skip = po.quicksum, po.Constraint.Skip

    def rows(rule, *sets):
        family = po.Constraint(*sets, rule=lambda _, *index: rule(*index))
        m.add_component(f"rows{len(m.component_map())}", family)

    def out_of(arcs, s, v, i):
        return total(arcs[s, v, i, j] for j in N)

    def into(arcs, s, v, j):
        return total(arcs[s, v, i, j] for i in N)

    def same_vehicle(s, v, i, j, a, b):
        return skip if i == j else x[s, v, i, j] + visit[s, v, a] - visit[s, v, b] <= 1

    def stop_order(s, i, j):
        step = m.order[s, i] - m.order[s, j] + length * arc[s, i, j] + (length - 2) * arc[s, j, i]
        return skip if i == j else step <= length - 1

    def delivery(s, k, q):
        link = problem.alpha * t[s][k][q]
        return m.radius[s, k] + link * (hub[k] + hub[q] - 1) + m.radius[s, q] <= m.worst[s]

    def timing(s, v):
        return total(t[s][i][j] * x[s, v, i, j] for i in N for j in N) == m.time[s, v]

    m.hub_count = po.Constraint(expr=total(hub.values()) == problem.hubs)
    rows(lambda v, i: base[v, i] <= hub[i], V, N)
    rows(lambda v: total(base[v, i] for i in N) == 1, V)
    rows(lambda i: total(base[v, i] for v in V) == fleet * hub[i], N)
    rows(lambda v, i: base[v, i] <= total(base[v - 1, j] for j in N[: i + 1]), V[1:], N)
    rows(lambda s, i, j: total(x[s, v, i, j] for v in V) == arc[s, i, j], S, N, N)
    rows(
        lambda s, v, i: out_of(ends, s, v, i) + through[s, v, i] + base[v, i] == visit[s, v, i],
        S,
        V,
        N,
    )
    rows(lambda s, v, i: base[v, i] <= visit[s, v, i], S, V, N)
    rows(lambda s, i: total(visit[s, v, i] for v in V) == 1 + (fleet - 1) * hub[i], S, N)
    rows(lambda s, v: total(ends[s, v, i, j] for i in N for j in N) == 1, S, V)
    rows(lambda s, v, j: base[v, j] <= into(x, s, v, j), S, V, N)
    rows(lambda s, v, i: out_of(x, s, v, i) == out_of(ends, s, v, i) + through[s, v, i], S, V, N)
    rows(lambda s, v, j: into(x, s, v, j) == into(ends, s, v, j) + through[s, v, j], S, V, N)
    rows(lambda s, v, i, j: same_vehicle(s, v, i, j, i, j), S, V, N, N)
    rows(lambda s, v, i, j: same_vehicle(s, v, i, j, j, i), S, V, N, N)
    rows(stop_order, S, N, N)
    rows(timing, S, V)
    rows(lambda s, v, k: m.radius[s, k] >= m.time[s, v] - longest[s] * (1 - base[v, k]), S, V, N)
    rows(lambda s: total(m.time[s, v] for v in V) == m.drive[s], S)
    rows(delivery, S, N, N)
    rows(lambda s: m.worst[s] <= m.goal, S)
    m.objective = po.Objective(expr=m.goal)
    return m

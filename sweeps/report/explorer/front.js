// The Pareto front, by the rules of `sweeps best`. A goal lists columns, with a sign of 1 where less is better.

// The rows that may compete, a list for each condition. If the study rules out all of them, all compete.
function contests(data, rows, goal) {
  const admitted = rows.filter((row) => data.contends[row]);
  const groups = new Map();
  for (const row of admitted.length ? admitted : rows) {
    if (goal.some(({ column }) => Number.isNaN(column.numbers[row]))) continue;
    const condition = data.conditions.map((column) => column.codes[row]).join();
    if (!groups.has(condition)) groups.set(condition, []);
    groups.get(condition).push(row);
  }
  return [...groups.values()];
}

function frontOf(data, rows, goal) {
  const groups = goal.length ? contests(data, rows, goal) : [];
  const admitted = rows.filter((row) => data.contends[row]);
  let remark = "";
  if (goal.length && admitted.length < rows.length) {
    remark = admitted.length
      ? `Only designs with ${data.contenders} compete.`
      : `None of these designs has ${data.contenders}, which the best should have.`;
  }
  const members = groups.flatMap((group) => undominated(group, goal));
  return { members: new Set(members), fronts: groups.length, remark };
}

function byGoal(goal) {
  return (a, b) => {
    for (const { column, sign } of goal) {
      const order = compare(column.numbers[a], column.numbers[b], sign);
      if (order) return order;
    }
    return 0;
  };
}

// Once sorted, a row can be beaten only by an earlier one; with two objectives, only by the last one kept. Ties stay.
function undominated(rows, goal) {
  const order = byGoal(goal);
  const rest = goal.slice(1);
  const covers = (a, b) => rest.every(({ column, sign }) => sign * column.numbers[a] <= sign * column.numbers[b]);
  const kept = [];
  for (const row of rows.sort(order)) {
    const tied = kept.length > 0 && order(kept.at(-1), row) === 0;
    const rivals = rest.length < 2 ? kept.slice(-1) : kept;
    if (tied || rivals.findLastIndex((rival) => covers(rival, row)) < 0) kept.push(row);
  }
  return kept;
}

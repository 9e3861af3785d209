import type { ReactNode } from "react";

export interface Column<Row> {
  title: string;
  cell: (row: Row) => ReactNode;
  /** Buttons at the end of the row, under a heading that only screen readers get. */
  actions?: boolean;
}

/** On a phone each row becomes a card, with a column's title beside its value. */
export function Table<Row extends { id: string }>({
  label,
  rows,
  columns,
}: {
  label: string;
  rows: Row[];
  columns: (Column<Row> | false)[];
}) {
  const shown = columns.filter((column) => column !== false);
  return (
    <table className="table" aria-label={label}>
      <thead>
        <tr>
          {shown.map(({ title, actions }) => (
            <th key={title} scope="col" className={actions ? "row-actions" : undefined}>
              <span className={actions ? "unseen" : undefined}>{title}</span>
            </th>
          ))}
        </tr>
      </thead>
      <tbody>
        {rows.map((row) => (
          <tr key={row.id}>
            {shown.map(({ title, cell, actions }) => (
              <td key={title} data-title={title} className={actions ? "row-actions" : undefined}>
                <div>{cell(row)}</div>
              </td>
            ))}
          </tr>
        ))}
      </tbody>
    </table>
  );
}

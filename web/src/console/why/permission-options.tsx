import { useCatalogue } from "../data/catalogue";

/** Every permission, as the options of a select. */
export function PermissionOptions() {
  const { types, permissionLabel } = useCatalogue();
  return (
    <>
      <option value="">Choose a permission</option>
      {types.map((type) => (
        <optgroup key={type.name} label={type.label}>
          {type.operations.map((operation) => (
            <option key={operation} value={`${type.name}.${operation}`}>
              {permissionLabel(`${type.name}.${operation}`)}
            </option>
          ))}
        </optgroup>
      ))}
    </>
  );
}

/** Marks a grant that is in the app's own data, and names the app's role that it comes from. */
export function Managed({ appRole }: { appRole: string | null }) {
  return (
    <span className="tag">
      Managed by the app
      {appRole && (
        <>
          : <bdi>{appRole}</bdi>
        </>
      )}
    </span>
  );
}

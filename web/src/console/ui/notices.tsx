import { CircleCheck } from "lucide-react";
import { createContext, useContext, useEffect, useState, type ReactNode } from "react";

const Notify = createContext<(text: string) => void>(() => undefined);

/** Says for a few seconds that a change was made. */
export const useNotify = () => useContext(Notify);

export function Notices({ children }: { children: ReactNode }) {
  const [notice, setNotice] = useState<{ text: string }>();
  useEffect(() => {
    const timer = setTimeout(() => setNotice(undefined), 5000);
    return () => clearTimeout(timer);
  }, [notice]);
  return (
    <Notify value={(text) => setNotice({ text })}>
      {children}
      <div className="notices" role="status">
        {notice && (
          <p>
            <CircleCheck /> {notice.text}
          </p>
        )}
      </div>
    </Notify>
  );
}

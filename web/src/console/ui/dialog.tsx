import { useContext, type ReactNode } from "react";
import {
  Button,
  Dialog,
  DialogTrigger,
  Heading,
  Modal,
  ModalOverlay,
  OverlayTriggerStateContext,
  type ButtonProps,
} from "react-aria-components";
import { useAttempt } from "../data/api";
import { useNotify } from "./notices";
import { Alert } from "./states";

export function Overlay(props: { children: ReactNode; isOpen?: boolean; onOpenChange?: (open: boolean) => void }) {
  return (
    <ModalOverlay className="overlay" {...props}>
      <Modal className="modal">{props.children}</Modal>
    </ModalOverlay>
  );
}

/** A button that opens a dialog. Its children are mounted, with fresh state, each time that it opens. */
export function Opens({
  label,
  children,
  ...button
}: { label: ReactNode; children: ReactNode } & Pick<ButtonProps, "className" | "aria-label">) {
  return (
    <DialogTrigger>
      <Button {...button}>{label}</Button>
      <Overlay>{children}</Overlay>
    </DialogTrigger>
  );
}

interface Props {
  title: string;
  /** The label of the button that does it. */
  action: string;
  /** Marks what deletes or takes away. */
  danger?: boolean;
  ready?: boolean;
  /** What to say once it is done. */
  done: string;
  onSubmit: () => Promise<unknown>;
  children: ReactNode;
}

/** Closes when its change is made. A refusal shows inside it, and keeps what was typed. */
export function FormDialog({ title, action, danger, ready = true, done, onSubmit, children }: Props) {
  const overlay = useContext(OverlayTriggerStateContext);
  const notify = useNotify();
  const { busy, problem, attempt } = useAttempt();
  return (
    <Dialog className="dialog" role={danger ? "alertdialog" : "dialog"}>
      <form
        onSubmit={(event) => {
          event.preventDefault();
          event.stopPropagation();
          attempt(async () => {
            await onSubmit();
            overlay?.close();
            notify(done);
          });
        }}
      >
        <Heading slot="title">{title}</Heading>
        <div className="dialog-body">
          {children}
          <Alert problem={problem} />
        </div>
        <div className="actions">
          <Button slot="close">Cancel</Button>
          <Button type="submit" className={danger ? "danger" : "primary"} isDisabled={!ready} data-busy={busy}>
            {action}
          </Button>
        </div>
      </form>
    </Dialog>
  );
}

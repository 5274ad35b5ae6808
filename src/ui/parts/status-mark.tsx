import type { DelegationStatus } from '../../model/delegation.js';
import type { Status } from '../../model/span.js';
import { Icon, type IconName } from './icon.js';

const LOOKS: Record<Status | DelegationStatus, [tone: string, icon: IconName, label: string]> = {
  success: ['good', 'check', 'Success'],
  completed: ['good', 'check', 'Completed'],
  error: ['bad', 'warning', 'Error'],
  failed: ['bad', 'warning', 'Failed'],
  running: ['busy', 'running', 'Running'],
  cancelled: ['quiet', 'stopped', 'Cancelled'],
};

export function StatusMark({ status }: { status: Status | DelegationStatus }) {
  const [tone, icon, label] = LOOKS[status];
  return (
    <span class={`status-mark ${tone}`} title={label}>
      <Icon name={icon} />
      <span>{label}</span>
    </span>
  );
}

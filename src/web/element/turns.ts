// Shares the cores among the elements of a page. Those that want to compute take turns, a few at a time.

export interface Player {
  /** `threads` is what a run that begins now should use, and 0 while it has no turn. */
  grant(threads: number): void;
}

const TURN_MILLISECONDS = 600;

const queue: Player[] = [];
let timer: ReturnType<typeof setTimeout> | undefined;

function deal(): void {
  // One core is left to the page, but a long run never has the only place.
  const cores = Math.max(1, (navigator.hardwareConcurrency || 1) - 1);
  const places = Math.max(2, Math.min(4, cores));
  const threads = Math.max(1, Math.floor(cores / queue.length));
  for (const [index, player] of [...queue].entries()) player.grant(index < places ? threads : 0);
  if (queue.length <= places || timer !== undefined) return;
  timer = setTimeout(() => {
    timer = undefined;
    queue.push(...queue.splice(0, 1));
    deal();
  }, TURN_MILLISECONDS);
}

export function wantTurn(player: Player, wanted: boolean): void {
  const index = queue.indexOf(player);
  if (wanted && index < 0) queue.push(player);
  if (!wanted && index >= 0) queue.splice(index, 1);
  if (!wanted) player.grant(0);
  deal();
}

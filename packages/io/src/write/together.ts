/** Work on files by the processes of a team. A failure of one is thrown on all, so that they stay in step. */
import { InputError, SemError, type Team } from "@sem/core";

/** What the files of a team need of it. */
export type Writers = Pick<Team, "rank" | "size" | "gather">;

/** Every process does the work. Gives the results of all. */
export async function onEach<T>(team: Writers | undefined, work: () => Promise<T>): Promise<T[]> {
  if (!team) return [await work()];
  const outcomes = await team.gather<{ value?: T; message?: string; key?: string }>(
    await work().then(
      (value) => ({ value }),
      (error) => {
        if (error instanceof InputError) return { key: error.key, message: error.detail };
        if (error instanceof SemError) return { message: error.message };
        throw error;
      },
    ),
  );
  const { key, message } = outcomes.find((outcome) => outcome.message !== undefined) ?? {};
  if (message !== undefined) throw key === undefined ? new SemError(message) : new InputError(key, message);
  return outcomes.map(({ value }) => value as T);
}

/** The first process does the work, once all have got here: until then another may be looking at the same files. */
export async function onFirst<T>(team: Writers | undefined, work: () => Promise<T>): Promise<T> {
  await team?.gather(0);
  const [value] = await onEach(team, async () => (team?.rank ? undefined : work()));
  return value as T;
}

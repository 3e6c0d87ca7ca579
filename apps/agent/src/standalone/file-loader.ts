import { locateProblems, type Locate, type Problem } from '@portico/config';
import { loadConfigFile, type LoadOptions } from '@portico/importers';

/** Loads files, in whichever thread it is made. It takes and gives plain data only. */
export class FileLoader {
  private locateInLast: Locate = () => undefined;

  async load(file: string, options: LoadOptions) {
    const { document, problems, files, locate } = await loadConfigFile(file, options);
    this.locateInLast = locate;
    return { document, problems, files };
  }

  /** Adds the places in the last file. */
  locate(problems: readonly Problem[]): Problem[] {
    return locateProblems(problems, this.locateInLast);
  }

  /** Lets go of the last file's syntax tree. */
  forget(): void {
    this.locateInLast = () => undefined;
  }
}

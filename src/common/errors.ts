/** Something the user can put right: a flag, a configuration, an input. Its message names the cause and the fix. */
export class UsageError extends Error {
  override readonly name = 'UsageError';
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The `code` of a system error, such as ENOENT. */
export function codeOf(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error && typeof error.code === 'string' ? error.code : undefined;
}

const FILE_FAULTS: Record<string, string> = {
  ENOENT: 'there is no such file or folder. Check the path',
  ENOTDIR: 'a part of the path is a file, not a folder. Check the path',
  EISDIR: 'it is a folder. Name a file',
  EEXIST: 'a file of that name is already there. Choose another name',
  EACCES: 'permission is denied. Check its owner and mode',
  EROFS: 'the file system is read-only. Choose another place',
  ENOSPC: 'the disk is full. Free some space',
  EDQUOT: 'the disk quota is used up. Free some space',
  EFBIG: 'the file has reached the largest size allowed. Choose another place',
};

/** "Cannot read x.cs8: there is no such file or folder. Check the path." */
export function describeFileError(verb: 'read' | 'write' | 'create', path: string, error: unknown): string {
  return `Cannot ${verb} ${path}: ${FILE_FAULTS[codeOf(error) ?? ''] ?? messageOf(error)}.`;
}

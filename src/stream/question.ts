/** The kind of record with which the bridge asks one board on a shared line for its status. */
export const QUESTION_KIND = 5;

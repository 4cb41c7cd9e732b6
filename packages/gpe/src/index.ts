/**
 * Ground states of Bose–Einstein condensates.
 * @module @sem/gpe
 */
export {};

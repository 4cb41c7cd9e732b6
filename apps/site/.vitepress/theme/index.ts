import { defineClientComponent, type Theme } from "vitepress";
import DefaultTheme from "vitepress/theme-without-fonts";
import "./style.css";

export default {
  extends: DefaultTheme,
  enhanceApp({ app }): void {
    app.component(
      "Playground",
      defineClientComponent(() => import("../../playground/Playground.vue")),
    );
  },
} satisfies Theme;

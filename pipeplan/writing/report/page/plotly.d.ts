// Plotly's own script is loaded apart from the modules.
declare const Plotly: any;
